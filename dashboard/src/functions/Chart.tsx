import { useEffect, useRef } from "react";
import UPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { timeOfDay } from "../ui/format.ts";

const HEIGHT = 128;
const HALF_MINUTE = 30;
const AXIS = { stroke: "#7d8896", font: "11px Inter, sans-serif", ticks: { show: false } };

export interface Look {
  /** Each series' name and colour. */
  series: Record<string, string>;
  format(value: number): string;
  bars?: boolean;
  max?: number;
}

const clock = (seconds: number) => timeOfDay(seconds * 1000).slice(0, 5);

function optionsFor({ series, format, bars, max }: Look, width: number): UPlot.Options {
  return {
    width,
    height: HEIGHT,
    padding: [8, 16, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    scales: {
      x: { range: (_, from, to) => [from - HALF_MINUTE, to + HALF_MINUTE] },
      y: { range: (_, _low, high) => [0, max ?? Math.max((high ?? 0) * 1.1, 2)] },
    },
    axes: [
      { ...AXIS, size: 24, space: 64, grid: { show: false }, values: (_, ticks) => ticks.map(clock) },
      {
        ...AXIS,
        size: 54,
        space: 32,
        grid: { stroke: "#7d889626", width: 1 },
        values: (_, ticks) => ticks.map((tick) => (Number.isInteger(tick) ? format(tick) : "")),
      },
    ],
    series: [
      { label: "Minute", value: (_, time) => (time === null ? "" : clock(time)) },
      ...Object.entries(series).map(
        ([label, colour]): UPlot.Series => ({
          label,
          stroke: colour,
          width: bars ? 0 : 1.5,
          value: (_, value) => (value === null ? "" : format(value)),
          ...(bars
            ? { fill: colour, paths: UPlot.paths.bars?.({ size: [0.75, 24] }), points: { show: false } }
            : { points: { show: true, size: 4, fill: colour } }),
        }),
      ),
    ],
    legend: { markers: { width: 0, fill: (_, index) => Object.values(series)[index - 1] ?? "" } },
  };
}

export function Chart({ look, data }: { look: Look; data: UPlot.AlignedData }) {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(null);
  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const chart = new UPlot(optionsFor(look, element.clientWidth), undefined, element);
    plot.current = chart;
    const sizes = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
    sizes.observe(element);
    return () => {
      sizes.disconnect();
      chart.destroy();
    };
  }, [look]);
  useEffect(() => plot.current?.setData(data), [data]);
  return <div ref={host} className="chart" />;
}
