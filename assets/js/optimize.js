// The Optimize page: zooming to a segment, and replaying generations.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const highlight = new CSSStyleSheet();
  document.adoptedStyleSheets.push(highlight);
  let run = null;
  let zoomed = null;

  const toggle = (index) =>
    dash.set_props("focus", { data: { run, index: index === zoomed ? null : index } });

  // One listener for the whole strip: a callback for each button is slow on a long line.
  document.addEventListener("click", (event) => {
    const button = event.target.closest("#line-strip button");
    if (button) toggle(Number(button.dataset.segment));
  });

  dash.zoom = {
    choose(cell) {
      const clicked = dash.callback_context.triggered_id === "segment-grid";
      const row = clicked && /^segment-(\d+)$/.exec(cell.rowId);
      toggle(row ? Number(row[1]) : null);
    },

    // Emptying the click lets a second one on the same point through.
    chooseOnMap(click, figure) {
      const index = figure.layout.meta.indexOf(click.points[0].customdata);
      if (index >= 0) toggle(index);
      return null;
    },

    mark(shown, focus) {
      run = shown.id;
      zoomed = focus && focus.run === run ? focus.index : null;
      highlight.replaceSync(`
        #line-strip [data-segment="${zoomed}"] { background: var(--accent-fill); color: #fff; }
        #segment-grid [row-id="segment-${zoomed}"] { background: var(--accent-wash); }`);
      return zoomed === null ? { display: "none" } : {};
    },
  };

  dash.replay = {
    step(_clicks, _ticks, paused, value, last) {
      const pressed = dash.callback_context.triggered_id === "replay-play";
      const isLive = document.querySelector(".is-running");
      if (isLive || (pressed ? !paused : value >= last)) return [true, ""];
      dash.set_props("replay", { value: value >= last ? 0 : value + 1 });
      return [false, "playing"];
    },
  };
})();
