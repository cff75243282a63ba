import { Checkbox, Select, TextInput } from "@mantine/core";

import type { Option } from "../../studyTypes/declared";
import { valueOf } from "../draft";
import { HELP_BELOW, NumberField } from "../fields";
import type { StepProps } from "../form";

/** A field made from an option's declaration. A blank one takes the default. */
export function OptionField({ form, option }: StepProps & { option: Option | undefined }) {
  if (!option) return null;
  const { name, type, choices } = option;
  const value = valueOf(form.draft, name);
  const set = (next: unknown) => form.change({ [name]: next });
  const naming = {
    label: option.title,
    description: option.help.replaceAll("`", ""),
    error: form.error(name),
  };
  if (type === "boolean") {
    const checked = !!(value ?? option.default);
    return (
      <Checkbox {...naming} checked={checked} onChange={({ target }) => set(target.checked)} />
    );
  }
  const box = {
    ...naming,
    required: option.needed,
    placeholder: String(option.default ?? ""),
    inputWrapperOrder: HELP_BELOW,
  };
  if (type === "integer" || type === "number") {
    const allowed = { allowDecimal: type === "number", allowNegative: true };
    return <NumberField {...box} {...allowed} value={value as number | undefined} onChange={set} />;
  }
  if (type !== "string") return null;
  const text = String(value ?? "");
  return choices.length ? (
    <Select
      {...box}
      allowDeselect
      data={choices}
      value={text || null}
      onChange={(next) => set(next ?? undefined)}
    />
  ) : (
    <TextInput {...box} value={text} onChange={({ target }) => set(target.value || undefined)} />
  );
}
