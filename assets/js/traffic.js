// Animates trains and their movement authorities.
(() => {
  const dash = (window.dash_clientside ??= {});
  const PLAYBACK_S = 40;

  function draw(scene, time, playing) {
    const { trains, stations, length } = scene;
    const pen = easel("traffic-scene");
    const [start, end] = [stations[0][0] - length, stations.at(-1)[0] + length];
    const running = trains.filter(({ times }) => time >= times[0] && time <= times.at(-1));
    const heads = running.map(({ times, positions }) => interpolate(time, times, positions));
    // On a long line the view travels with the trains, or they would be specks.
    const span = Math.min(end - start, 6000);
    const middle = heads.length ? (Math.min(...heads) + Math.max(...heads)) / 2 : time ? end : start;
    scene.middle += (middle - scene.middle) * (playing ? 0.08 : 1);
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
    return `${Math.round(time)} s`;
  }

  dash.traffic = {
    play(data) {
      if (!data) return;
      const last = Math.max(...data.trains.map(({ times }) => times.at(-1)));
      const scene = { ...data, middle: 0 };
      player("traffic", { last, pace: last / PLAYBACK_S, draw: (...moment) => draw(scene, ...moment) });
    },
  };
})();
