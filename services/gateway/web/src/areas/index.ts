export { AreaChooser } from "./AreaChooser";
export { describeChoice, isEmptyChoice, uploadsFor } from "./choices";
export { useStudyAreas, type StudyAreas } from "./queries";
export { endSessions } from "./session";
export { useChoiceSummary } from "./summary";
