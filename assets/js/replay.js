// Moves a debrief's trains over its chart. The chart's own traces say where each was, and when.
(() => {
  const SECONDS_A_SECOND = 6;
  const replays = document.getElementsByClassName("replayed");
  const started = new WeakMap();

  const notchName = (notch) => (notch > 0 ? `P${notch}` : notch < 0 ? `B${-notch}` : "coast");

  function draw(prefix, chart, time) {
    const pen = easel(`${prefix}-trains`);
    const { xaxis, yaxis, yaxis2 } = chart._fullLayout;
    const at = (axis, value) => axis._offset + axis.l2p(value);
    const inside = (axis, value) => value >= axis.range[0] && value <= axis.range[1];
    const [top, bottom] = [yaxis._offset, yaxis2._offset + yaxis2._length];
    const { authority } = chart.layout.meta;
    const end = authority && interpolate(time, ...authority);
    if (authority && inside(xaxis, end)) {
      pen.line([[at(xaxis, end), top], [at(xaxis, end), bottom]], "--fault", 2.5);
      pen.text("Authority", at(xaxis, end) - 6, top + 10, "--fault", 12, "right");
    }
    const timed = chart.data.filter(({ customdata }) => customdata);
    const said = timed.filter(({ yaxis }) => !yaxis).map(({ name, x, y, customdata, line }) => {
      const [place, speed] = [x, y].map((values) => interpolate(time, customdata, values));
      const lever = timed.find((trace) => trace.yaxis && trace.name === name);
      const notch = lever.y[lever.customdata.findLastIndex((moved) => moved <= time)];
      if (inside(xaxis, place)) {
        pen.line([[at(xaxis, place), top], [at(xaxis, place), bottom]], line.color, 1, [3, 3]);
        for (const [axis, value] of [[yaxis, speed], [yaxis2, notch]]) {
          if (inside(axis, value)) pen.arc(at(xaxis, place), at(axis, value), 3, 0, 7, line.color, 6);
        }
      }
      return `${name}: ${Math.round(place).toLocaleString("en")} m, ${Math.round(speed)} km/h, ${notchName(notch)}`;
    });
    document.getElementById(`${prefix}-now`).textContent = said.reverse().join("\n");
    return `${Math.round(time)} s`;
  }

  // A debrief arrives with a page or from a callback, and Plotly draws its chart some time later.
  new MutationObserver(() => {
    for (const replay of replays) {
      const [prefix, chart] = [replay.dataset.prefix, replay.querySelector(".js-plotly-plot")];
      if (!chart?._fullLayout?.yaxis2 || started.get(replay) === chart.layout.meta) continue;
      started.set(replay, chart.layout.meta);
      const looks = () => ["xaxis", "yaxis", "yaxis2"].map((name) => chart._fullLayout?.[name]).map((axis) => [axis?.range, axis?._offset, axis?._length]);
      // It waits to be asked: an attempt can have thirty of these.
      player(prefix, { last: chart.layout.meta.last, pace: SECONDS_A_SECOND, playing: false, looks, draw: (time) => draw(prefix, chart, time) });
    }
  }).observe(document.documentElement, { subtree: true, childList: true });
})();
