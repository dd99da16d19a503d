import { Select, Stack } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { type Target, WHOLE_GATEWAY } from "../../server/contract/roles.ts";
import { useConnections, useSources } from "../catalog/hooks.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { AccessEditor } from "./AccessEditor.tsx";

function option(target: Target, label: string): { value: string; label: string } {
  return { value: JSON.stringify(target), label };
}

const GATEWAY_OPTION = option(WHOLE_GATEWAY, "The whole gateway");

export function AccessTab(): ReactElement {
  const sources = useSources();
  const connections = useConnections();
  const [chosen, setChosen] = useState(GATEWAY_OPTION.value);
  const options = [
    GATEWAY_OPTION,
    {
      group: "Sources",
      items: (sources.data ?? []).map(({ slug, source: { name } }) =>
        option({ type: "source", id: slug }, name === slug ? name : `${name} (${slug})`),
      ),
    },
    {
      group: "Connections",
      items: (connections.data ?? []).map(({ name }) => option({ type: "connection", id: name }, name)),
    },
  ];
  return (
    <Stack gap="sm">
      <Select
        label="Roles on"
        w={300}
        data={options}
        value={chosen}
        onChange={(value) => setChosen(value ?? chosen)}
        searchable
        allowDeselect={false}
      />
      <ErrorNotice error={sources.error ?? connections.error} />
      <AccessEditor key={chosen} target={JSON.parse(chosen) as Target} />
    </Stack>
  );
}
