const ITEM = "hull.theme";

export function applyStoredTheme(): void {
  const theme = localStorage.getItem(ITEM);
  if (theme) document.documentElement.dataset.theme = theme;
}

/** Switching back to the system's theme follows the system again. */
export function toggleTheme(): void {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (dataset.theme ?? system) === "dark" ? "light" : "dark";
  if (next === system) {
    delete dataset.theme;
    localStorage.removeItem(ITEM);
  } else {
    dataset.theme = next;
    localStorage.setItem(ITEM, next);
  }
}
