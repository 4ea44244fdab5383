// Animates trains and their movement authorities.
(() => {
  const dash = (window.dash_clientside ??= {});
  const PLAYBACK_S = 40;
  let scene = null;

  function draw({ trains, stations, length, time }) {
    const pen = easel("traffic-scene");
    const [start, end] = [stations[0][0] - length, stations.at(-1)[0] + length];
    const running = trains.filter(({ times }) => time >= times[0] && time <= times.at(-1));
    const heads = running.map(({ times, positions }) => interpolate(time, times, positions));
    // On a long line the view travels with the trains, or they would be specks.
    const span = Math.min(end - start, 6000);
    const middle = heads.length ? (Math.min(...heads) + Math.max(...heads)) / 2 : time ? end : start;
    scene.middle += (middle - scene.middle) * (scene.playing ? 0.08 : 1);
    const from = Math.max(start, Math.min(scene.middle - span / 2, end - span));
    const x = (metres) => 10 + ((metres - from) / span) * (pen.width - 20);
    const rail = 62;
    pen.line([[x(start), rail], [x(end), rail]], "--soft", 1.5);
    // A name takes the first of three rows that has room for it.
    const ends = Array(3).fill(-Infinity);
    for (const [metres, name] of stations) {
      const half = 3.6 * name.length + 4;
      const row = ends.findIndex((end) => end < x(metres) - half);
      pen.line([[x(metres), rail], [x(metres), rail + 10]], "--soft", 1.5);
      if (row < 0) continue;
      ends[row] = x(metres) + half;
      pen.text(name, x(metres), rail + 20 + 14 * row);
    }
    running.forEach(({ times, authorities, colour, name }, index) => {
      const [head, authority] = [x(heads[index]), x(interpolate(time, times, authorities))];
      pen.line([[head, rail - 8], [authority, rail - 8]], colour, 2, [3, 3]);
      pen.line([[authority, rail - 17], [authority, rail]], colour, 2.5);
      pen.line([[x(heads[index] - length), rail - 8], [head, rail - 8]], colour, 13);
      pen.text(name, x(heads[index] - length / 2), rail - 27, "--ink");
    });
    document.getElementById("traffic-clock").textContent = `${Math.round(time)} s`;
    document.getElementById("traffic-time").value = (1000 * time) / scene.last;
    document.getElementById("traffic-play").classList.toggle("playing", scene.playing);
  }

  document.addEventListener("input", ({ target }) => {
    if (target.id === "traffic-time" && scene) Object.assign(scene, { playing: false, time: (target.value * scene.last) / 1000 });
  });
  document.addEventListener("click", ({ target }) => {
    if (!target.closest("#traffic-play") || !scene) return;
    Object.assign(scene, { playing: !scene.playing, time: scene.time < scene.last ? scene.time : 0 });
  });

  dash.traffic = {
    play(data) {
      if (!data) return;
      const last = Math.max(...data.trains.map(({ times }) => times.at(-1)));
      const playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
      const mine = (scene = { ...data, last, time: 0, middle: 0, playing });
      const holder = document.getElementById("traffic-slider");
      holder.innerHTML = '<input id="traffic-time" type="range" max="1000" aria-label="Time">';
      let before = performance.now();
      requestAnimationFrame(function frame(now) {
        if (scene !== mine || !document.getElementById("traffic-time")) return;
        if (scene.playing) scene.time = Math.min(last, scene.time + (Math.max(now - before, 0) * last) / PLAYBACK_S / 1000);
        scene.playing &&= scene.time < last;
        before = now;
        draw(scene);
        requestAnimationFrame(frame);
      });
    },
  };
})();
