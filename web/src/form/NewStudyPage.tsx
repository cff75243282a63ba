import { useQuery } from "@tanstack/react-query";
import { Lock } from "lucide-react";
import { useMemo } from "react";

import type { Schemas } from "../api/client";
import { useDatasets, useMay, useMe } from "../api/queries";
import { Page } from "../ui/Page";
import { Empty, Failure, Loading } from "../ui/states";
import { studiable } from "./datasets";
import { Editor } from "./Editor";
import "./form.css";
import { recall } from "./storage";

export default function NewStudyPage() {
  const me = useMe().data;
  const may = useMay("analyst");
  if (me && may) return <Recalling key={me.name} me={me} />;
  return (
    <Page title="New study">
      <Empty icon={Lock} title="Your role does not run studies">
        A viewer sees the studies of their projects. An admin can make you an analyst.
      </Empty>
    </Page>
  );
}

function Recalling({ me }: { me: Schemas["User"] }) {
  const all = useDatasets();
  const datasets = useMemo(() => all.data && studiable(all.data), [all.data]);
  const recalled = useQuery({
    queryKey: ["draft", me.name],
    queryFn: () => recall(me.name),
    gcTime: 0,
    staleTime: Infinity,
    structuralSharing: false,
  }).data;
  if (datasets && recalled) return <Editor me={me} datasets={datasets} recalled={recalled} />;
  return (
    <Page title="New study" wide>
      {all.error ? <Failure error={all.error} retry={all.refetch} /> : <Loading />}
    </Page>
  );
}
