import { Paper } from "@mantine/core";
import { Lock } from "lucide-react";
import { Navigate, useParams } from "react-router";

import { useMay } from "../api/queries";
import { NotFound } from "../app/Broken";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { Empty } from "../ui/states";
import { AuditLog } from "./AuditLog";
import { MaskingRules } from "./MaskingRules";
import { Users } from "./Users";

const TABS = [
  {
    path: "users",
    label: "Users",
    lead: "A user sees no table of cases until it is granted, whatever their role.",
    View: Users,
  },
  {
    path: "small-counts",
    label: "Small counts",
    lead: "What users without the right to small counts see, in earlier studies too.",
    View: MaskingRules,
  },
  {
    path: "audit",
    label: "Audit log",
    lead: "Who did what, newest first. No entry can be changed or deleted.",
    View: AuditLog,
  },
];

export default function AdminPage() {
  const { tab } = useParams();
  const allowed = useMay("admin");
  const shown = TABS.find(({ path }) => path === tab);
  if (!tab) return <Navigate to="/admin/users" replace />;
  if (!shown) return <NotFound />;
  if (!allowed) {
    return (
      <Page title="Admin">
        <Paper>
          <Empty icon={Lock} title="This page is for administrators" />
        </Paper>
      </Page>
    );
  }
  const tabs = TABS.map(({ path, label }) => ({ to: `/admin/${path}`, label }));
  return (
    <Page title={shown.label} lead={shown.lead} actions={<PageTabs label="Admin" tabs={tabs} />}>
      <shown.View />
    </Page>
  );
}
