export { AreaChooser, type AreaChooserProps } from "./AreaChooser";
export { describeChoice, isEmptyChoice, uploadsFor } from "./choices";
export { useStudyAreas, type StudyAreas } from "./queries";
export { useChoiceSummary, type ChoiceSummary } from "./summary";
