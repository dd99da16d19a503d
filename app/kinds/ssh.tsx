import { Group, NumberInput, Text, Textarea, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { GatewayInfo } from "../../server/contract/records.ts";
import { leadsElsewhere } from "../../src-worker/model/source/address.ts";
import { useInfo } from "../catalog/hooks.ts";
import { SecretInput } from "../wizard/connection/SecretInput.tsx";
import { patched } from "../wizard/draft.ts";
import { Section } from "../wizard/Section.tsx";
import type { StepProps } from "../wizard/step-props.ts";
import { FileScope, GlobFields, NO_INCLUDE } from "./file.tsx";
import type { ConnectionFieldProps, KindForm } from "./form.ts";

function whereAllowed(info: GatewayInfo | null): string | undefined {
  if (!info?.canManageConnections) return undefined;
  if (info.allowedSsh.length > 0) return `The operator allows ${info.allowedSsh.join(", ")}.`;
  return "No host is allowed yet: start the gateway with --allow-ssh HOST/FOLDER.";
}

function SshFields(props: ConnectionFieldProps): ReactElement {
  const { settings, onChange, stored } = props;
  const allowed = whereAllowed(useInfo());
  const text = (key: "host" | "user", label: string, placeholder: string, flex: string): ReactElement => (
    <TextInput
      className="mono"
      label={label}
      placeholder={placeholder}
      flex={flex}
      autoComplete="off"
      value={settings[key] ?? ""}
      onChange={({ target }) => onChange(patched(settings, { [key]: target.value.trim() }))}
    />
  );
  return (
    <>
      <div>
        <Group gap="sm">
          {text("host", "Host", "web-1.example.com", "2 1 180px")}
          <NumberInput
            label="Port"
            placeholder="22"
            w={80}
            min={1}
            max={65_535}
            allowDecimal={false}
            allowNegative={false}
            hideControls
            value={settings.port ?? ""}
            onChange={(value) => onChange(patched(settings, { port: Number(value) || undefined }))}
          />
          {text("user", "User", "logs", "1 1 120px")}
        </Group>
        <Text size="xs" c="dimmed" mt={4} style={{ overflowWrap: "anywhere" }}>
          {allowed}
        </Text>
      </div>
      <SecretInput
        {...props}
        secret="private_key"
        label="Private key"
        description="Make one for Logloupe with ssh-keygen, and add its public half to the account's authorized_keys."
        rows={4}
      />
      {(settings.private_key || stored?.secrets.includes("private_key")) && (
        <SecretInput {...props} secret="passphrase" label="Passphrase" description="If the key has one." />
      )}
      <Textarea
        className="mono"
        label="Host key"
        description="Test shows the host's fingerprint for you to accept. Or paste it, or what ssh-keyscan prints."
        inputWrapperOrder={["label", "input", "description"]}
        placeholder="SHA256:…"
        autosize
        maxRows={4}
        spellCheck={false}
        value={settings.host_key ?? ""}
        onChange={({ target }) => onChange(patched(settings, { host_key: target.value }))}
      />
    </>
  );
}

function RemoteFiles(props: StepProps<"ssh">): ReactElement {
  return (
    <Section title="Files" about="They are read by SFTP, so nothing is installed or run on the host.">
      <GlobFields {...props} folder="/var/log" note="The next step lists the files that match." />
    </Section>
  );
}

export const form: KindForm<"ssh"> = {
  connection: {
    Fields: SshFields,
    problem({ host, user, private_key }, stored) {
      if (!host) return "Give the host's name or address";
      if (!user) return "Give the user to sign in as";
      return (private_key ?? stored.includes("private_key")) ? null : "Give a private key";
    },
    unready(settings, stored) {
      if (!settings.host_key?.trim()) return "Press Test, and accept the host's key";
      return !settings.private_key && stored && leadsElsewhere(stored, settings) ? "Give the private key again" : null;
    },
  },
  Location: RemoteFiles,
  locationProblems: ({ include }) => [include?.length ? null : NO_INCLUDE],
  Scope: FileScope,
};
