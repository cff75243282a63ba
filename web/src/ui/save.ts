/** Hands the user a file. The name may come from their own text. */
export function save(contents: Blob, name: string, extension: string) {
  const stem = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(contents);
  link.download = `${stem.slice(0, 80) || "smallarea"}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function savePng(picture: HTMLCanvasElement, name: string) {
  const file = await new Promise<Blob | null>((done) => picture.toBlob(done));
  if (!file) throw new Error("The browser could not make the picture.");
  save(file, name, "png");
}
