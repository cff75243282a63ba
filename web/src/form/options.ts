// Which of a study's options the form shows, and where.
import type { Schemas } from "../api/client";
import { allOptions, optionOf, typeOf, type Option } from "../studyTypes/declared";
import type { Study } from "./draft";

/** Those with a part of the form to themselves. Any other gets a plain field. */
const EDITED = [
  "smoothing",
  "priors",
  "rates",
  "filter",
  "scan",
  "simulations",
  "seed",
  "periods",
  "interaction",
  "regression",
];

export const plainOptions = (study: Study, readsFiles: boolean): Option[] =>
  (typeOf(study)?.options ?? []).filter(
    ({ name, standardises }) => !EDITED.includes(name) && !(standardises && readsFiles),
  );

export const unusedOptions = (study: Study) =>
  allOptions().filter(({ name }) => !optionOf(study, name));

/** What the server takes for an option that is left blank. */
export const defaultOf = <Name extends keyof Study>(study: Study, name: Name) =>
  optionOf(study, name)?.default as Schemas["Study"][Name] | undefined;
