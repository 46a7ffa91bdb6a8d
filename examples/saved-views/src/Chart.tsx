import type { ReactElement } from "react";
import type { View } from "../convex/views.ts";

const WIDTH = 600;
const HEIGHT = 240;

export function Chart({ state: { sliders, toggles }, points }: View): ReactElement {
  const { scale = 100, smoothing = 1 } = sliders;
  const positions = points.map((_, index) => {
    const recent = points.slice(Math.max(0, index + 1 - smoothing), index + 1);
    const mean = recent.reduce((sum, point) => sum + point) / recent.length;
    return { x: (index * WIDTH) / (points.length - 1), y: HEIGHT * (1 - (mean * scale) / 100) };
  });
  const line = positions.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
  return (
    <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label="Chart">
      {toggles.grid && [0, 60, 120, 180, 240].map((y) => <line key={y} x2={WIDTH} y1={y} y2={y} />)}
      {toggles.fill && <polygon points={`0,${HEIGHT} ${line} ${WIDTH},${HEIGHT}`} />}
      <polyline points={line} />
      {toggles.dots && positions.map(({ x, y }) => <circle key={x} cx={x} cy={y} r={3} />)}
    </svg>
  );
}
