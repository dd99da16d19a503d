// Runs before the first paint, so the page never shows in the wrong theme. The key is the one that App.tsx stores under.
(() => {
  let scheme = null;
  try {
    scheme = localStorage.getItem("logloupe.color-scheme");
  } catch {
    // Storage is blocked: follow the system.
  }
  if (scheme !== "light" && scheme !== "dark") {
    scheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  }
  document.documentElement.setAttribute("data-mantine-color-scheme", scheme);
})();
