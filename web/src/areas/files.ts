import { upload } from "../api/upload";
import { stemOf, type Uploads } from "./choices";

/** Uploads one file, or the parts of one shapefile, whose progress is that of its .shp. */
export async function sendFiles(
  files: readonly File[],
  onProgress?: (fraction: number) => void,
): Promise<{ file: string; uploads: Uploads }> {
  const main = files.length === 1 ? files[0] : files.find(({ name }) => /\.shp$/i.test(name));
  if (
    !main ||
    files.some(({ name }) => !name.toLowerCase().startsWith(stemOf(main.name).toLowerCase()))
  ) {
    throw new Error("Choose one file at a time, or all the parts of one shapefile.");
  }
  const send = async (one: File) => {
    const { id } = await upload(one, one === main ? onProgress : undefined);
    return [one.name, id];
  };
  return { file: main.name, uploads: Object.fromEntries(await Promise.all(files.map(send))) };
}
