export { AreaChooser } from "./AreaChooser";
export { describeChoice, isEmptyChoice, kindOf, sameName, stemOf, uploadsFor } from "./choices";
export { sendFiles } from "./files";
export { usableLevels } from "./levels";
export { useStudyAreas, type StudyAreas } from "./queries";
export { endSessions } from "./session";
export { useChoiceSummary } from "./summary";
