import { Button, Checkbox, SimpleGrid, Textarea, TextInput } from "@mantine/core";
import { IconChevronDown, IconChevronRight } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { ConnectionFieldProps } from "../../kinds/form.ts";
import { patched } from "../draft.ts";
import { SecretInput } from "./SecretInput.tsx";

const CERTIFICATES = { ca_cert: "CA certificate", client_cert: "Client certificate" } as const;

export function TlsFields(props: ConnectionFieldProps): ReactElement {
  const { settings, onChange } = props;
  const [open, setOpen] = useState(
    Boolean(settings.ca_cert || settings.client_cert || settings.server_name || settings.verify === false),
  );
  return (
    <>
      <Button
        variant="subtle"
        color="gray"
        size="compact-sm"
        w="fit-content"
        aria-expanded={open}
        leftSection={open ? <IconChevronDown size={14} /> : <IconChevronRight size={14} />}
        onClick={() => setOpen(!open)}
      >
        TLS certificates
      </Button>
      {open && (
        <SimpleGrid cols={2} spacing="sm">
          {(["ca_cert", "client_cert"] as const).map((key) => (
            <Textarea
              key={key}
              className="mono"
              label={CERTIFICATES[key]}
              placeholder="-----BEGIN CERTIFICATE-----"
              rows={3}
              spellCheck={false}
              value={settings[key] ?? ""}
              onChange={({ target }) => onChange(patched(settings, { [key]: target.value }))}
            />
          ))}
          <div>
            <TextInput
              label="Server name"
              placeholder="If the certificate names another host"
              value={settings.server_name ?? ""}
              onChange={({ target }) => onChange(patched(settings, { server_name: target.value }))}
            />
            <Checkbox
              mt="sm"
              label="Verify the server's certificate"
              checked={settings.verify ?? true}
              onChange={({ target }) => onChange(patched(settings, { verify: target.checked ? undefined : false }))}
            />
          </div>
          <SecretInput {...props} secret="client_key" label="Client key" rows={3} />
        </SimpleGrid>
      )}
    </>
  );
}
