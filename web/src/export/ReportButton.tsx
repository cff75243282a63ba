import { Button } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { FileText } from "lucide-react";

import { api, ok, type Schemas } from "../api/client";
import { ofStudy } from "../api/queries";
import { save } from "../ui/save";

/** The report takes some seconds to draw, so it is fetched here, where the wait can be shown. */
export function ReportButton({ study }: { study: Schemas["StudyStatus"] }) {
  const params = ofStudy(study.id);
  const report = useMutation({
    mutationFn: () => ok(api.GET("/api/v1/studies/{study_id}/report", { params, parseAs: "blob" })),
    onSuccess: (page) => save(page, `${study.name} report`, "html"),
  });
  return (
    <Button
      variant="default"
      leftSection={<FileText size={16} />}
      loading={report.isPending}
      onClick={() => report.mutate()}
    >
      Download the report
    </Button>
  );
}
