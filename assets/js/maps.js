// Tells the server how wide each map is, so that it can place the names without overlap.
(() => {
  const STEP = 20;
  const maps = document.getElementsByClassName("map");
  const widths = new WeakMap();
  const sizes = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      const width = Math.floor(contentRect.width / STEP) * STEP;
      if (!target.isConnected) sizes.unobserve(target);
      if (!width || width === widths.get(target)) continue;
      widths.set(target, width);
      dash_clientside.set_props(`${target.dataset.map}-width`, { data: width });
    }
  });
  new MutationObserver(() => {
    for (const map of maps) {
      if (!widths.has(map)) sizes.observe(map), widths.set(map, 0);
    }
  }).observe(document.documentElement, { subtree: true, childList: true });
})();
