const KEY = "sebapp-theme"

export function render({view}) {
  const page = view.root.model.data
  let chosen = new URLSearchParams(location.search).get("theme")
  try { chosen ??= localStorage.getItem(KEY) } catch {}  // storage may be blocked
  page.dark_theme = chosen ? chosen == "dark" : matchMedia("(prefers-color-scheme: dark)").matches
  page.properties.dark_theme.change.connect(() => {
    try { localStorage.setItem(KEY, page.dark_theme ? "dark" : "light") } catch {}
  })
}
