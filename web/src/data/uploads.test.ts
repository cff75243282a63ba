import { expect, it } from "vitest";

import { Uploads } from "./uploads";

it("sends each file once, and removes those that are replaced but not those that a load took", async () => {
  const sent: string[] = [];
  const discarded: string[] = [];
  const send = async (file: File) => `id ${sent.push(await file.text())}`;
  const uploads = new Uploads({ send, discard: (id) => discarded.push(id) }, () => undefined);
  const { signal } = new AbortController();
  const file = (text: string) => new File([text], text);
  const [map, faulty, mended] = [file("map"), file("faulty"), file("mended")];
  const folder = (cases: File) => new Map(Object.entries({ map, cases }));

  await Promise.all([uploads.send(folder(faulty), signal), uploads.send(folder(faulty), signal)]);
  expect(await uploads.send(folder(mended), signal)).toEqual({ map: "id 1", cases: "id 3" });
  expect(sent).toEqual(["map", "faulty", "mended"]);

  uploads.discardAllBut([map, mended]);
  expect(discarded).toEqual(["id 2"]);
  uploads.forget([mended]);
  uploads.discardAllBut();
  expect(discarded).toEqual(["id 2", "id 1"]);
});
