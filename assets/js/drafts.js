// Carries what has been typed and not saved across a reload, on pages that have a `draft`.
(() => {
  const KEY = "coastline-draft";
  const QUIET_MS = 150;
  // One field can rebuild others, as a train does its sliders, so they are filled in rounds.
  const ROUNDS = 3;
  const VALUED = /^(TextInput|NumberField|Select|MultiSelect|CheckboxGroup|Slider|RangeSlider)$/;

  function propOf({ type, props }) {
    if (type === "AgGrid") return props.dashGridOptions.context?.table && "rowData";
    // A field that is sent on leaving it has been saved by then.
    if (props.debounce === true) return null;
    return type === "Switch" ? "checked" : VALUED.test(type) && "value";
  }

  function* components(node) {
    if (Array.isArray(node)) for (const child of node) yield* components(child);
    else if (node?.props) yield* [node, ...components(node.props.children)];
  }

  // The draft as it stands: the page, the version of what it edits, and the fields by their ids.
  function onScreen() {
    const main = [...components(window.store?.getState().layout.components)].find(({ type }) => type === "Main");
    const named = [...components(main)].filter(({ props }) => props.id);
    const version = named.find(({ props }) => props.id === "draft")?.props.data;
    const fields = named.filter(propOf).map((field) => {
      const prop = propOf(field);
      return [JSON.stringify(field.props.id), JSON.stringify({ [prop]: field.props[prop] ?? null })];
    });
    return main && { address: location.href, version, fields: Object.fromEntries(fields) };
  }

  async function settled() {
    for (let quiet = 0; quiet < 2; ) {
      await new Promise((resolve) => setTimeout(resolve, QUIET_MS));
      quiet = document.querySelector("main") && !window.store.getState().isLoading ? quiet + 1 : 0;
    }
    return onScreen();
  }

  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  let waiting = isReload && JSON.parse(sessionStorage.getItem(KEY));

  async function restore({ address, version, fields }) {
    // What changes once the user has touched the page is newer than the draft.
    let untouched;
    const touch = () => (untouched ??= onScreen()?.fields);
    for (const name of ["pointerdown", "keydown"]) addEventListener(name, touch, { capture: true, once: true });
    for (let round = 0; round < ROUNDS; round++) {
      const now = await settled();
      if (now.address !== address || now.version !== version) break;
      const isLost = (id) => id in fields && fields[id] !== now.fields[id];
      const isNewer = (id) => (untouched?.[id] ?? now.fields[id]) !== now.fields[id];
      const lost = Object.keys(now.fields).filter((id) => isLost(id) && !isNewer(id));
      if (!lost.length) break;
      for (const id of lost) dash_clientside.set_props(JSON.parse(id), JSON.parse(fields[id]));
    }
    waiting = null;
  }
  if (waiting) restore(waiting);

  addEventListener("pagehide", () => {
    if (waiting) return;
    // A cell that is still being typed in gives up its text when its editing stops.
    const grid = document.activeElement?.closest("[data-grid]");
    if (grid) dash_ag_grid.getApi(JSON.parse(grid.dataset.grid)).stopEditing();
    const draft = onScreen();
    sessionStorage.removeItem(KEY);
    try {
      if (draft?.version !== undefined) sessionStorage.setItem(KEY, JSON.stringify(draft));
    } catch {
      // The browser keeps only a few megabytes, and the tables of a very long line may be more.
    }
  });
})();
