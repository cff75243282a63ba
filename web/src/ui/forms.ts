import type { SyntheticEvent } from "react";

/** A form's submit handler, which is given a way to read the form's fields by name. */
export function onSubmit(handle: (text: (name: string) => string, form: HTMLFormElement) => void) {
  return (event: SyntheticEvent<HTMLFormElement>) => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    handle((name) => String(fields.get(name) ?? ""), event.currentTarget);
  };
}
