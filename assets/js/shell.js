(window.dash_clientside ??= {}).shell = {
  // Fills the window, and the screen too where the browser allows it.
  present() {
    const on = dash_clientside.callback_context.triggered_id === "savings-present";
    document.getElementById("stage").classList.toggle("presenting", on);
    if (on) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  },
};

(() => {
  const leave = () => document.getElementById("stage")?.classList.remove("presenting");
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && leave());
})();
