import { TextInput, type TextInputProps } from "@mantine/core";
import { useState } from "react";

interface Props extends Omit<TextInputProps, "value" | "onChange"> {
  value: string | null | undefined;
  onChange: (value: string | undefined) => void;
}

/** Reports on Enter or on being left, since each change asks the server and can be undone. */
export function LateInput({ value, onChange, ...rest }: Props) {
  const [typed, setTyped] = useState<string>();
  function commit() {
    if (typed !== undefined && typed.trim() !== (value ?? "")) onChange(typed.trim() || undefined);
    setTyped(undefined);
  }
  return (
    <TextInput
      size="xs"
      {...rest}
      value={typed ?? value ?? ""}
      onChange={(event) => setTyped(event.currentTarget.value)}
      onBlur={commit}
      onKeyDown={({ key }) => key === "Enter" && commit()}
    />
  );
}
