import { Textarea, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { RESERVED_SLUGS } from "../../src-worker/model/source/source.ts";
import { slugify, unusedSlug } from "../catalog/slug.ts";
import { explorerRoute, linkTo } from "../shell/hosting.ts";
import { patched } from "./draft.ts";
import { slugProblem } from "./problems.ts";
import { Section } from "./Section.tsx";
import type { StepProps } from "./step-props.ts";

export function NameStep({ draft, onChange, saved, taken }: StepProps & { taken: string[] }): ReactElement {
  const slugFor = (name = ""): string | undefined =>
    name.trim() ? unusedSlug(slugify(name, "source"), [...taken, ...RESERVED_SLUGS]) : undefined;
  // The slug follows the name until it is written by hand.
  const follows = !saved && (draft.slug === undefined || draft.slug === slugFor(draft.name));
  return (
    <Section title="Name" about="How the source is listed, and what its links say.">
      <TextInput
        label="Name"
        autoFocus
        value={draft.name ?? ""}
        onChange={({ target }) =>
          onChange(patched(draft, { name: target.value, slug: follows ? slugFor(target.value) : draft.slug }))
        }
      />
      <TextInput
        className="mono"
        label="Slug"
        description={
          saved ? "It cannot change, so that links keep working." : linkTo(explorerRoute(draft.slug ?? "slug"))
        }
        disabled={saved !== undefined}
        value={draft.slug ?? ""}
        error={!saved && draft.slug && slugProblem(draft.slug, taken)}
        onChange={({ target }) => onChange(patched(draft, { slug: target.value }))}
      />
      <Textarea
        label="Description"
        rows={2}
        value={draft.description ?? ""}
        onChange={({ target }) => onChange(patched(draft, { description: target.value }))}
      />
    </Section>
  );
}
