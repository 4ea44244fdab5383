// Follows the run on screen. News comes from the background callback and from polling.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let shown = {};
  let latest = null;
  let painting = null;

  const onScreen = (run) =>
    shown.id === run && shown.status === "running" && document.getElementById(`${shown.kind}-page`);

  // A frame may send null for a trace that never changes. It is then taken from the last frame.
  function whole(id, props) {
    if (!props.figure) return props;
    const data = props.figure.data.map((trace, index) => trace ?? latest.props[id].figure.data[index]);
    return { ...props, figure: { ...props.figure, data } };
  }

  // The main chart is painted before the rest of its frame is worked on.
  function draw(frame) {
    const parts = Object.entries(frame.props).map(([id, props]) => [id, whole(id, props)]);
    const main = parts.find(([, props]) => props.figure);
    latest = { ...frame, props: Object.fromEntries(parts), rest: parts.filter((part) => part !== main) };
    document.body.classList.add("has-frame");
    if (main) dash.set_props(...main);
    painting ||= requestAnimationFrame(() => setTimeout(drawRest));
  }

  function drawRest() {
    painting = null;
    if (!latest || !onScreen(latest.run)) return;
    if (latest.text) dash.set_props(`${shown.kind}-lead`, { children: latest.text });
    for (const part of latest.rest) dash.set_props(...part);
    dash.set_props(`${shown.kind}-progress`, { value: 100 * latest.done });
    dash.set_props("job-seen", { data: latest.serial });
  }

  dash.runs = {
    show(state) {
      shown = state;
      latest = null;
      const running = state.status === "running";
      const isExample = state.id?.startsWith("example");
      if (state.id && !isExample) dash.address.set({ run: state.id, start: null });
      if (running) {
        dash.set_props("job-seen", { data: 0 });
        dash.set_props(`${state.kind}-progress`, { value: 0 });
        dash.set_props(`${state.kind}-headline`, { children: "Working…" });
        dash.set_props(`${state.kind}-lead`, { children: "Starting the job." });
      }
      document.body.classList.remove("has-frame");
      return [`page is-${state.status}${isExample ? " is-example" : ""}`, !running, running, running ? dash.no_update : state];
    },

    receive(news) {
      if (!news || !onScreen(news.run)) return;
      if (news.status) {
        shown = { ...shown, status: news.status };
        dash.set_props(`${shown.kind}-shown`, { data: shown });
      } else if (news.place && !latest) {
        dash.set_props(`${shown.kind}-headline`, { children: `Waiting: number ${news.place} in the queue` });
        dash.set_props(`${shown.kind}-lead`, { children: "Every core is busy. The job starts by itself." });
      } else if (latest ? news.serial > latest.serial : news.serial && !news.partial) {
        draw(news);
      }
    },

    ended(run) {
      if (onScreen(run)) dash.set_props(`${shown.kind}-poll`, { n_intervals: Date.now() });
    },
  };
})();
