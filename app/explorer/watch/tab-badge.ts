import { formatCount } from "../numbers.ts";

const SIZE = 64;
const MOST_DRAWN = 99;

function drawn(count: number): string | undefined {
  const canvas = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE });
  const pen = canvas.getContext("2d");
  if (!pen) return undefined;
  const text = count > MOST_DRAWN ? `${MOST_DRAWN}+` : String(count);
  pen.fillStyle = "#d92d2d";
  pen.roundRect(0, 0, SIZE, SIZE, SIZE / 4);
  pen.fill();
  Object.assign(pen, { fillStyle: "#fff", font: "bold 48px sans-serif", textAlign: "center" });
  pen.fillText(text, SIZE / 2, 49, SIZE - 6);
  return canvas.toDataURL();
}

/** Puts a count in the tab's title and icon. Returns how to take it out again. */
export function showBadge(count: number): () => void {
  const prefix = `(${formatCount(count)}) `;
  const icon = document.querySelector<HTMLLinkElement>("link[rel=icon]");
  const own = icon && { href: icon.href, type: icon.type };
  const href = drawn(count);
  document.title = prefix + document.title;
  if (icon && href) Object.assign(icon, { href, type: "image/png" });
  return () => {
    if (document.title.startsWith(prefix)) document.title = document.title.slice(prefix.length);
    if (icon) Object.assign(icon, own);
  };
}
