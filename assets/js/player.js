// Plays a scene from 0 to `last`, at `pace` a second, under the controls that `layout.player` makes.
// `draw` is given the time, and returns the clock's words. `looks` says what else calls for a redraw.
const players = new Map();

function player(prefix, { last, pace, draw, playing = true, loops = false, looks = () => "" }) {
  const [holder, clock, button] = ["slider", "clock", "play"].map((part) => document.getElementById(`${prefix}-${part}`));
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const scene = { time: 0, playing: playing && !still };
  players.set(prefix, scene);
  holder.innerHTML = `<input id="${prefix}-time" type="range" max="${Math.ceil(last)}" aria-label="Time">`;
  const slider = holder.firstChild;
  slider.oninput = () => Object.assign(scene, { playing: false, time: Math.min(slider.value, last) });
  scene.toggle = () => Object.assign(scene, { playing: !scene.playing, time: scene.time < last ? scene.time : 0 });

  let [before, shown] = [performance.now(), ""];
  requestAnimationFrame(function frame(now) {
    if (players.get(prefix) !== scene || !slider.isConnected) return;
    if (scene.playing) {
      const time = scene.time + (Math.max(now - before, 0) * pace) / 1000;
      scene.time = loops ? time % (last + 1) : Math.min(time, last);
      scene.playing = loops || time < last;
    }
    before = now;
    const state = [scene.time, scene.playing, holder.clientWidth, document.documentElement.dataset.mantineColorScheme, looks()].join();
    if (holder.clientWidth && state !== shown) {
      clock.textContent = draw(scene.time, scene.playing);
      slider.value = scene.time === last ? slider.max : Math.floor(scene.time);
      slider.setAttribute("aria-valuetext", clock.textContent);
      button.classList.toggle("playing", scene.playing);
    }
    shown = state;
    requestAnimationFrame(frame);
  });
}

document.addEventListener("click", ({ target }) => {
  players.get(target.closest?.("[id$='-play']")?.id.slice(0, -"-play".length))?.toggle();
});
