// The address is a page's whole state: its railway, the choices in its form, and its run.
(() => {
  const dash = (window.dash_clientside ??= {});
  const here = () => location.pathname + location.search;
  // Any of these names a railway by itself.
  const ANCHORS = ["railway", "line", "run", "exercise"];
  // Behind a proxy the dashboard may live under a prefix. Pages write their paths without it.
  const PREFIX = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const prefixed = (path) => (path.startsWith("/") ? PREFIX + path.slice(1) : path);
  // Someone may leave out the last slash, or come past the proxy.
  if (`${location.pathname}/` === PREFIX) history.replaceState(null, "", PREFIX + location.search);
  else if (!location.pathname.startsWith(PREFIX)) history.replaceState(null, "", prefixed(here()));
  let choices = [];
  // The address that Dash last opened. It takes no notice of being sent there again.
  let opened = here();
  for (const name of ["popstate", "_dashprivate_pushstate"]) addEventListener(name, () => (opened = here()));

  function carried(path) {
    const [url, now] = [new URL(prefixed(path), location.href), new URLSearchParams(location.search)];
    if (!ANCHORS.some((name) => url.searchParams.has(name))) {
      for (const name of ["railway", ...choices]) {
        if (now.has(name) && !url.searchParams.has(name)) url.searchParams.set(name, now.get(name));
      }
    }
    return url.pathname + url.search;
  }

  // A link takes the railway along, also into a new tab or onto the clipboard.
  const LINKS = "a[href^='/']";
  function prepare(link) {
    if (link.getAttribute("href") !== link.dataset.carried) link.dataset.path = link.getAttribute("href");
    const href = (link.matches("[download], [target]") ? prefixed : carried)(link.dataset.path);
    link.dataset.carried = href;
    if (link.getAttribute("href") !== href) link.setAttribute("href", href);
    return link;
  }
  const prepared = ({ target }) => target.closest?.(LINKS) && prepare(target.closest(LINKS));
  if (PREFIX !== "/") {
    const watched = { subtree: true, childList: true, attributeFilter: ["href"] };
    const isNew = (link) => link.getAttribute("href") !== link.dataset.carried;
    new MutationObserver(() => [...document.querySelectorAll(LINKS)].filter(isNew).forEach(prepare)).observe(document.body, watched);
  }
  for (const name of ["pointerover", "pointerdown", "focusin"]) document.addEventListener(name, prepared, true);
  document.addEventListener(
    "click",
    (event) => {
      const link = prepared(event);
      if (!link || link.matches("[download], [target]") || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      event.stopPropagation();
      dash.address.go(link.dataset.path);
    },
    true,
  );

  const text = (value) => (typeof value === "boolean" ? String(Number(value)) : String(value ?? ""));

  dash.address = {
    // Where a script should send a request for a path such as "/upload".
    url: prefixed,

    // Moves to another page without a reload, as Dash's own links do.
    go(path) {
      const again = opened;
      if (path) history.pushState({}, "", carried(path));
      if (here() === again) dash.set_props("reopen", { data: Date.now() });
      else dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
      if (path) scrollTo(0, 0);
    },

    // Changes the address in place. A null takes a name out of it.
    set(values) {
      const url = new URL(location.href);
      for (const [name, value] of Object.entries(values)) {
        if (value === null) url.searchParams.delete(name);
        else url.searchParams.set(name, value);
      }
      history.replaceState(history.state, "", url);
    },

    write(defaults, railway) {
      choices = Object.keys(defaults);
      if (new URLSearchParams(location.search).has("exercise")) return null;
      const values = { railway: railway.key };
      for (const { id, value } of dash.callback_context.inputs_list.slice(2).flat()) {
        const name = id.scenario;
        if (name in defaults) values[name] = text(value) === text(defaults[name]) ? null : text(value);
      }
      dash.address.set(values);
      return null;
    },

    // Another railway starts afresh: no choice or run of the last one goes with it.
    choose(key, railway) {
      if (key === railway.key) return;
      const page = document.querySelector(".top [aria-current=page]") ?? document.querySelector(".top .pages a");
      dash.address.go(`${prepare(page).dataset.path}?railway=${encodeURIComponent(key)}`);
    },
  };
})();
