import { Anchor, Button } from "@mantine/core";
import { TriangleAlert } from "lucide-react";
import { lazy, Suspense } from "react";
import { Link, useParams } from "react-router";

import type { Schemas } from "../api/client";
import { useStudy } from "../api/queries";
import { NotFound } from "../app/Broken";
import { typeTitle } from "../studyTypes/declared";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { Failure, Loading } from "../ui/states";
import { counted, moment } from "../ui/words";
import { StudyLog } from "./StudyLog";
import { StudyMenu } from "./StudyMenu";

const TABS = [
  { path: undefined, label: "Results", View: lazy(() => import("../viewer/Viewer")) },
  { path: "reports", label: "Reports", View: lazy(() => import("../charts/Reports")) },
  { path: "export", label: "Export", View: lazy(() => import("../export/ExportTab")) },
  { path: "log", label: "Log", View: StudyLog },
];

export function StudyPage() {
  const { id = "", tab } = useParams();
  const valid = /^\d{1,9}$/.test(id);
  const { data: study, error } = useStudy(valid ? Number(id) : null);
  const View = TABS.find(({ path }) => path === tab)?.View;
  if (!valid || !View) return <NotFound />;
  if (!study && !error) return <Loading />;
  if (!study) {
    return (
      <Page title={`Study ${id}`}>
        <Failure error={error ?? ""} />
        <Anchor component={Link} to="/studies" size="sm">
          Go to your studies
        </Anchor>
      </Page>
    );
  }
  const done = study.state === "S";
  const facts = [`Study ${id}`, typeTitle(study.type), study.user, moment(study.created_at)];
  return (
    <Page
      title={study.name}
      lead={facts.join(" · ")}
      wide={done}
      actions={
        <>
          {done && <Tabs study={study} />}
          <StudyMenu study={study} />
        </>
      }
    >
      {error && !study.finished && <Failure title="This may be out of date" error={error} />}
      <Suspense fallback={<Loading />}>
        {done ? <View key={study.id} study={study} /> : <StudyLog study={study} />}
      </Suspense>
    </Page>
  );
}

function Tabs({ study }: { study: Schemas["StudyStatus"] }) {
  const home = `/studies/${study.id}`;
  const tabs = TABS.map(({ path, label }) => ({ to: path ? `${home}/${path}` : home, label }));
  return (
    <>
      {study.warnings.length > 0 && (
        <Button
          component={Link}
          to={`${home}/log`}
          variant="light"
          color="yellow"
          size="xs"
          leftSection={<TriangleAlert size={14} />}
        >
          {counted(study.warnings.length, "warning")}
        </Button>
      )}
      <PageTabs label="This study" tabs={tabs} />
    </>
  );
}
