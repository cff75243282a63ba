import { Badge, Group, Paper, Radio, Stack, Text, TextInput } from "@mantine/core";

import type { Schemas } from "../api/client";
import { Section } from "./Contents";

interface Props {
  questions: Schemas["DraftQuestion"][];
  answers: Record<string, string>;
  onAnswer: (id: string, answer: string) => void;
}

export function Doubts({ questions, answers, onAnswer }: Props) {
  if (!questions.length) return null;
  return (
    <Section title="Doubts" help="The files cannot settle these, and they bear on the results.">
      {questions.map((question) => (
        <Doubt
          key={question.id}
          question={question}
          next={question === questions.find((one) => !one.answer)}
          answer={answers[question.id] ?? ""}
          onAnswer={(answer) => onAnswer(question.id, answer)}
        />
      ))}
    </Section>
  );
}

function Doubt(props: {
  question: Schemas["DraftQuestion"];
  answer: string;
  next: boolean;
  onAnswer: (answer: string) => void;
}) {
  const { question, answer, onAnswer } = props;
  const { file, text, example, choices = [] } = question;
  const typed = choices.includes(answer) ? "" : answer;
  return (
    <Paper
      id={props.next ? "next-doubt" : undefined}
      p="md"
      role="group"
      aria-label={`Doubt about ${file}`}
    >
      <Stack gap="xs" style={{ overflowWrap: "anywhere" }}>
        <Group justify="space-between" wrap="nowrap">
          <Text fw={600}>{file}</Text>
          <Badge color={question.answer ? "green" : "yellow"} flex="none">
            {question.answer ? "Settled" : "To settle"}
          </Badge>
        </Group>
        <Text size="sm" maw={760}>
          {text}
        </Text>
        {choices.length > 0 && (
          <Radio.Group value={answer} onChange={onAnswer} aria-label={text}>
            <Stack gap={8}>
              {choices.map((choice) => (
                <Radio key={choice} value={choice} label={choice} />
              ))}
            </Stack>
          </Radio.Group>
        )}
        {choices.length === 1 && !example && (
          <Text size="xs" c="dimmed">
            Otherwise change the roles above, or mend the file and add it again.
          </Text>
        )}
        {example && (
          <TextInput
            key={typed}
            label={choices.length ? "Or type the answer" : "The answer"}
            description={`Such as ${example}. Press Enter when it is whole.`}
            defaultValue={typed}
            onBlur={({ target }) => target.value !== typed && onAnswer(target.value)}
            onKeyDown={({ key, currentTarget }) => key === "Enter" && currentTarget.blur()}
            maxLength={500}
            maw={400}
          />
        )}
      </Stack>
    </Paper>
  );
}
