// Light or dark: the system's choice until the reader makes their own. A plain, blocking script,
// so that a page never flashes in the wrong theme. Fires "themechange" on the document.
{
  const KEY = "netune-theme";
  const root = document.documentElement;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const systemTheme = () => (systemIsDark.matches ? "dark" : "light");

  const apply = () => {
    root.dataset.bsTheme = localStorage.getItem(KEY) ?? systemTheme();
    document.dispatchEvent(new Event("themechange"));
  };

  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-theme-toggle]")) return;
    const wanted = root.dataset.bsTheme === "dark" ? "light" : "dark";
    if (wanted === systemTheme()) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, wanted);
    apply();
  });
  systemIsDark.addEventListener("change", apply);
  apply();
}
