// The replay's panes and controls.

const control = (name) => document.getElementById(`replay-${name}`);
const state = { time: data.opening, chosen: null, frame: null };
const panes = [...document.querySelectorAll("#replay .pane")].map(setUpPane);

function setUpPane(element) {
  const part = (name) => element.querySelector(`.${name}`);
  const pane = { element, map: part("traffic"), ladder: part("ladder"), counts: part("counts"), story: part("story") };
  const select = element.querySelector("select");
  const choosePolicy = () => {
    const policy = data.policies[select.selectedIndex];
    pane.flights = flightsUnder(policy);
    element.style.setProperty("--policy", policy.colour);
  };
  select.addEventListener("change", () => {
    choosePolicy();
    show(state.time);
  });
  choosePolicy();
  drawAirspace(part("airspace"));
  // The ladder keeps its place and size while columns come and go.
  const width = ladderWidth(Math.min(5, data.columns));
  Object.assign(pane.ladder.style, { flexGrow: width, aspectRatio: width / LADDER.height });
  // Shapes are replaced at every frame, so a click, which needs one shape from press to release, would be lost.
  part("views").addEventListener("pointerdown", ({ target }) => {
    const flight = target.closest("[data-flight]");
    state.chosen = flight && Number(flight.dataset.flight);
    show(state.time);
  });
  return pane;
}

function showCounts(pane, time) {
  const totals = { airborne: 0, holding: 0, enRoute: 0, served: 0, lost: 0, missed: 0, delay: 0, cost: 0 };
  data.queues.forEach((_, queue) => (totals[`queue-${queue}`] = 0));
  for (const flight of pane.flights) {
    if (flight.exit <= time) {
      totals[flight.runway < 0 ? "lost" : "served"] += 1;
      totals.delay += flight.runway < 0 ? 0 : flight.exit - flight.eta;
      totals.cost += flight.cost;
      totals.missed += flight.missedSlot;
      continue;
    }
    totals[`queue-${flight.queue}`] += flight.eta <= time;
    if (!flight.departure && flight.entry <= time) {
      totals[time < flight.entry + flight.enRoute ? "enRoute" : "airborne"] += 1;
      totals.holding += progressAt(flight, time)?.phase === "hold";
    }
  }
  for (const cell of pane.counts.querySelectorAll("[data-count]")) {
    const { count } = cell.dataset;
    const meanDelay = (totals.delay / 60 / (totals.served || 1)).toFixed(1);
    cell.textContent = count === "delay" ? meanDelay : totals[count].toLocaleString("en");
  }
}

function minutes(seconds) {
  return `${Math.abs(seconds / 60).toFixed(1)} min`;
}

function lateness(delay) {
  return `${minutes(delay)} ${delay < 0 ? "early" : "late"}`;
}

function secondsIn({ track }, phase) {
  let seconds = 0;
  for (let at = 0; at + 3 < track.length; at += 3) if (PHASES[track[at + 2]] === phase) seconds += track[at + 3] - track[at];
  return seconds;
}

function storyOf(flight) {
  const what = [flight.type, `class ${flight.wake}`, flight.route && `route ${flight.route.name}`, flight.sid && `SID ${flight.sid}`];
  const end =
    flight.runway < 0
      ? `${flight.departure ? "is cancelled" : "diverts"} at ${clockAt(flight.exit)}`
      : `${flight.departure ? "takes off from" : "lands on"} runway ${data.runways[flight.runway].name} at ` +
        `${clockAt(flight.exit)}, ${lateness(flight.exit - flight.eta)}`;
  const phases = { stretch: "of path stretch", hold: "holding", downwind: "of downwind extension", go_around: "going around" };
  const parts = [[flight.enRoute, "en route"], ...Object.entries(phases).map(([phase, name]) => [secondsIn(flight, phase), name])];
  const spent = parts.filter(([seconds]) => seconds >= 3).map(([seconds, name]) => `${minutes(seconds)} ${name}`);
  const sentences = [
    `${flight.id} (${what.filter(Boolean).join(", ")}) ${end}.`,
    spent.length && `It absorbs ${spent.join(", ")}.`,
    flight.rerouted && "It is rerouted: that runway was not in use when it entered.",
    flight.slotEnd !== null && `It ${flight.missedSlot ? "misses" : "meets"} its CTOT slot, which ends at ${clockAt(flight.slotEnd)}.`,
    flight.observedDelay !== null && `As observed, it was ${lateness(flight.observedDelay)}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function conditionsAt(time) {
  const [speed, from, visibility] = inForce(data.weather, time);
  const configuration = inForce(data.configurations, time);
  const direction = from === null ? "" : `${String(Math.round(from)).padStart(3, "0")}° `;
  const low = visibility < data.lowVisibility ? " (low-visibility procedures)" : "";
  const parts = [
    configuration && `Configuration: ${configuration}`,
    speed !== null && `Wind: ${direction}${Math.round(speed)} kt`,
    visibility !== null && `Visibility: ${Math.round(visibility).toLocaleString("en")} m${low}`,
    inForce(data.curfew, time) && "Curfew",
  ];
  return parts.filter(Boolean).join(" · ");
}

function show(time) {
  state.time = Math.min(data.end, Math.max(data.start, time));
  control("time").value = state.time;
  control("clock").textContent = clockAt(state.time);
  control("time").setAttribute("aria-valuetext", clockAt(state.time));
  control("conditions").textContent = conditionsAt(state.time);
  for (const pane of panes) {
    const live = pane.flights.filter((f) => f.known <= state.time && state.time <= f.exit + MAP.climbSeconds);
    pane.map.replaceChildren();
    for (const drawPart of [drawRoutes, drawRunways, drawWind]) drawPart(pane.map, state.time);
    drawAircraft(pane.map, live, state.time, state.chosen);
    drawLadder(pane.ladder, live, state.time, state.chosen);
    showCounts(pane, state.time);
    pane.story.textContent = state.chosen === null ? "" : storyOf(pane.flights[state.chosen]);
  }
}

function pause() {
  cancelAnimationFrame(state.frame);
  state.frame = null;
  control("play").textContent = "Play";
}

function play() {
  if (state.time >= data.end) show(data.start);
  control("play").textContent = "Pause";
  let last = performance.now();
  const step = () => {
    const now = performance.now();
    // A hidden tab gets no frames, and should not leap ahead when it comes back.
    show(state.time + Math.min(0.25, (now - last) / 1000) * Number(control("speed").value));
    last = now;
    if (state.time < data.end) state.frame = requestAnimationFrame(step);
    else pause();
  };
  state.frame = requestAnimationFrame(step);
}

control("play").addEventListener("click", () => (state.frame === null ? play() : pause()));
control("time").addEventListener("input", () => show(Number(control("time").value)));
control("find").addEventListener("input", () => {
  const wanted = control("find").value.trim().toLowerCase();
  const { flights } = panes[0];
  const named = (test) => flights.find((flight) => wanted && test(flight.id.toLowerCase()));
  const flight = named((id) => id === wanted) ?? named((id) => id.includes(wanted));
  state.chosen = flight ? flight.index : null;
  show(flight && (state.time < flight.entry + flight.enRoute || state.time >= flight.exit) ? Math.min(flight.entry + flight.enRoute, flight.exit - 60) : state.time);
});
show(state.time);
