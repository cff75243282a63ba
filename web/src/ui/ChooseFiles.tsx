import { Button, FileButton, type ButtonProps } from "@mantine/core";
import { useRef } from "react";

interface Props extends ButtonProps {
  takes?: "file" | "files" | "folder";
  onChoose: (files: [File, ...File[]]) => void;
}

/** A button that opens the browser's dialog for files. */
export function ChooseFiles({ takes = "file", onChoose, ...button }: Props) {
  const reset = useRef<() => void>(null);
  function take(chosen: File | File[] | null) {
    const [first, ...others] = [chosen ?? []].flat();
    if (first) onChoose([first, ...others]);
    // Otherwise choosing the same file again, after mending it, would do nothing.
    reset.current?.();
  }
  const inputProps = takes === "folder" ? { type: "file", webkitdirectory: "" } : undefined;
  return (
    <FileButton
      multiple={takes !== "file"}
      resetRef={reset}
      onChange={take}
      inputProps={inputProps}
    >
      {(opens) => <Button variant="default" {...opens} {...button} />}
    </FileButton>
  );
}
