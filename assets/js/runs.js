// Follows the run on screen. News comes from the background callback and from polling.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let shown = {};
  let serial = 0;

  const onScreen = (run) =>
    shown.id === run && shown.status === "running" && document.getElementById(`${shown.kind}-page`);

  dash.runs = {
    show(state) {
      shown = state;
      serial = 0;
      const running = state.status === "running";
      if (state.id && !state.id.startsWith("example")) dash.address.set({ run: state.id, start: null });
      if (running) {
        dash.set_props("job-seen", { data: 0 });
        dash.set_props(`${state.kind}-progress`, { value: 0 });
        dash.set_props(`${state.kind}-headline`, { children: "Working…" });
        dash.set_props(`${state.kind}-lead`, { children: "Starting the job." });
      }
      document.body.classList.remove("has-frame");
      return [`page is-${state.status}`, !running, running];
    },

    receive(news) {
      if (!news || !onScreen(news.run)) return;
      if (news.status) {
        shown = { ...shown, status: news.status };
        dash.set_props(`${shown.kind}-shown`, { data: shown });
      } else if (news.place && !serial) {
        dash.set_props(`${shown.kind}-headline`, { children: `Waiting: number ${news.place} in the queue` });
        dash.set_props(`${shown.kind}-lead`, { children: "Every core is busy. The job starts by itself." });
      } else if (news.serial > serial) {
        serial = news.serial;
        document.body.classList.add("has-frame");
        if (news.text) dash.set_props(`${shown.kind}-lead`, { children: news.text });
        for (const [id, props] of Object.entries(news.props)) dash.set_props(id, props);
        dash.set_props(`${shown.kind}-progress`, { value: 100 * news.done });
        dash.set_props("job-seen", { data: serial });
      }
    },

    ended(run) {
      if (onScreen(run)) dash.set_props(`${shown.kind}-poll`, { n_intervals: Date.now() });
    },
  };
})();
