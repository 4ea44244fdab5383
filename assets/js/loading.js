// AG Grid loads once a page shows a grid. Until then a stand-in keeps the grid's place.
(() => {
  const load = (src) =>
    new Promise((onload, onerror) => document.body.append(Object.assign(document.createElement("script"), { src, onload, onerror })));

  const MOST_WAIT_MS = 2000;
  let library = null;
  let loading = null;

  function loadGrids() {
    return (loading ??= load(document.getElementById("grid-script").dataset.src).then(() => {
      library = window.dash_ag_grid;
      // Another component in its place would make React build every grid anew.
      window.dash_ag_grid = { ...library, AgGrid };
    }));
  }

  // A grid that is out of sight lets the page's first chart go ahead.
  function isDue(element, since) {
    const inSight = element.checkVisibility?.() && element.getBoundingClientRect().top < innerHeight;
    const chartIsComing = document.querySelector(".dash-graph") && !document.querySelector(".dash-graph .trace");
    return inSight || !chartIsComing || performance.now() - since > MOST_WAIT_MS;
  }

  function AgGrid(props) {
    const [state, setState] = React.useState(library ? "ready" : "waiting");
    const place = React.useRef(null);
    React.useEffect(() => {
      if (state !== "waiting") return;
      const since = performance.now();
      const look = () => {
        if (!isDue(place.current, since)) return (timer = setTimeout(look, 200));
        loadGrids().then(() => setState("ready"), () => setState("failed"));
      };
      let timer = setTimeout(look);
      return () => clearTimeout(timer);
    }, [state]);
    if (state === "ready") return React.createElement(library.AgGrid, props);
    const said = state === "failed" ? "This table could not be loaded. Reload the page." : null;
    return React.createElement("div", { ref: place, style: props.style, className: "hint" }, said);
  }
  AgGrid.dashRenderType = true;
  window.dash_ag_grid = { AgGrid };
})();

// On a first start, a note stands over the page until the last kernels are compiled.
(() => {
  const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  async function watchCompiling(note) {
    const answer = await fetch(`${prefix}healthz`).catch(() => null);
    if (answer?.ok && !answer.headers.has("Coastline-Compiling")) note.remove();
    else setTimeout(watchCompiling, 1000, note);
  }
  const note = document.getElementById("getting-ready");
  if (note) watchCompiling(note);
})();
