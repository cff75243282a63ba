import { upload } from "../api/upload";
import { stemOf, type Uploads } from "./choices";

/** Uploads one file, or the parts of one shapefile. */
export async function sendFiles(
  files: readonly File[],
): Promise<{ file: string; uploads: Uploads }> {
  const main = files.length === 1 ? files[0] : files.find(({ name }) => /\.shp$/i.test(name));
  if (!main || files.some(({ name }) => !name.startsWith(stemOf(main.name)))) {
    throw new Error("Choose one file at a time, or all the parts of one shapefile.");
  }
  const sent = await Promise.all(files.map(async (one) => [one.name, (await upload(one)).id]));
  return { file: main.name, uploads: Object.fromEntries(sent) };
}
