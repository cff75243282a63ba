// What the gateway says of the types of study. No page is drawn until it has been heard.
import { useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";

export type StudyType = Schemas["StudyType"];
export type Option = Schemas["StudyOption"];

let known: readonly StudyType[] = [];

export const learnTypes = (types: readonly StudyType[]) => (known = types);

export const useStudyTypes = () =>
  useQuery({
    queryKey: ["study-types"],
    queryFn: async () => learnTypes(await ok(api.GET("/api/v1/study-types"))),
    staleTime: Infinity,
  });

export const studyTypes = () => known;

export const typeOf = ({ type }: { type: string }) => known.find(({ name }) => name === type);

export const typeTitle = (type: string) => typeOf({ type })?.title ?? type;

/** An option, if this study's type uses it. */
export const optionOf = (study: { type: string }, name: string) =>
  typeOf(study)?.options.find((option) => option.name === name);

/** Those of every type. */
export const allOptions = () => [
  ...new Map(known.flatMap(({ options }) => options).map((one) => [one.name, one])).values(),
];
