// The arrival manager's ladder: a column for each runway, with now at the bottom and the plan above it.

const LADDER = { height: 400, top: 24, bottom: 392, gutter: 36, column: 106, row: 13 };
LADDER.width = LADDER.gutter + LADDER.column * data.runways.length;
LADDER.span = Math.min(3600, Math.max(1200, data.freeze + 600));

function ladderHeight(time, now) {
  const share = Math.min(1, Math.max(0, (time - now) / LADDER.span));
  return LADDER.bottom - share * (LADDER.bottom - LADDER.top);
}

function drawLadderFrame(layer, now) {
  const { gutter, column, width, top, bottom, span } = LADDER;
  const freeze = ladderHeight(now + data.freeze, now);
  draw(layer, "rect", { class: "frozen-zone", x: gutter, y: freeze, width: width - gutter, height: bottom - freeze });
  const offset = data.clock.changes[0][2];
  for (let tick = Math.ceil((now + offset) / 300) * 300 - offset; tick <= now + span; tick += 300) {
    const y = ladderHeight(tick, now);
    draw(layer, "line", { class: "tick", x1: gutter - 3, x2: width, y1: y, y2: y });
    draw(layer, "text", { class: "tick-time", x: gutter - 5, y: y + 3 }, clockAt(tick, false));
  }
  for (const [runway, start, end, only] of data.closures) {
    if (end < now || start > now + span) continue;
    const [y, x] = [ladderHeight(end, now), gutter + runway * column];
    const height = ladderHeight(start, now) - y;
    draw(layer, "rect", { class: only ? "restriction" : "closure", x, y, width: column, height });
    if (height > 14) draw(layer, "text", { class: "scale", x: x + 18, y: y + 11 }, only ? `no ${only}s` : "closed");
  }
  data.runways.forEach(({ name }, runway) => {
    const x = gutter + runway * column + 4;
    draw(layer, "line", { class: "rail", x1: x, x2: x, y1: top, y2: bottom });
    draw(layer, "text", { class: "runway-name", x, y: 13 }, shortened(`Runway ${name}`, 16));
  });
  draw(layer, "line", { class: "now", x1: gutter - 3, x2: width, y1: bottom, y2: bottom });
}

// Labels are pushed up where they would overlap, and a leader joins each to its time.
function drawSlots(layer, flights, now, chosen) {
  const { gutter, column, row, top, bottom, span } = LADDER;
  const slots = flights.map((flight) => ({ flight, ...slotAt(flight, now) })).filter(({ sta }) => sta <= now + span);
  const free = data.runways.map(() => bottom - row / 2);
  for (const { flight, frozen, runway, sta } of slots.sort((a, b) => a.sta - b.sta)) {
    const [x, exact] = [gutter + runway * column + 4, ladderHeight(sta, now)];
    const y = Math.min(exact, free[runway]);
    free[runway] = y - row;
    if (y < top) continue;
    const classes = `slot${frozen ? " frozen" : ""}${flight.index === chosen ? " chosen" : ""}`;
    const group = draw(layer, "g", { class: classes, "data-flight": flight.index });
    draw(group, "title", {}, flight.id);
    draw(group, "path", { d: `M${x - 3} ${exact}h6L${x + 9} ${y}` });
    draw(group, "rect", { x: x + 9, y: y - 6, width: column - 16, height: 12, rx: 2 });
    const name = (flight.departure ? "↗" : "") + flight.label;
    draw(group, "text", { x: x + 12, y: y + 3.2 }, shortened(name, 9));
    const detail = `${flight.wake.slice(0, 2)} ${signedMinutes(sta - flight.eta)}`;
    draw(group, "text", { class: "detail", x: x + column - 9, y: y + 3.2 }, detail);
  }
}
