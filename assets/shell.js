// Moves to another page without a reload, as Dash's own links do.
(window.dash_clientside ??= {}).shell = {
  go(path) {
    history.pushState({}, "", path);
    dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
    scrollTo(0, 0);
  },
};
