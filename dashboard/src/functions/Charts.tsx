import { Problem } from "../ui/controls.tsx";
import { compact, count, duration, percent } from "../ui/format.ts";
import { Figure } from "../ui/layout.tsx";
import { Chart, type Look } from "./Chart.tsx";
import { callsIn, type Tally, useSeries } from "./statistics.ts";

// These colours read on both themes, so a chart need not be drawn again when the theme changes.
const CALLS: Look = { bars: true, format: compact, series: { Calls: "#1a9aa6" } };
const ERRORS: Look = { bars: true, format: compact, series: { Errors: "#e5565b" } };
const LATENCY: Look = { format: duration, series: { p50: "#1a9aa6", p95: "#8b72e8", p99: "#d9932b" } };
const HITS: Look = {
  bars: true,
  max: 100,
  format: (rate) => percent(rate, 100),
  series: { Hits: "#3fa56b" },
};

export function Charts({ name, cached }: { name?: string; cached: boolean }) {
  const { data, error } = useSeries(name);
  const minutes = data?.minutes ?? [];
  const chart = (look: Look, ...measures: ((tally: Tally) => number | undefined)[]) => (
    <Chart
      look={look}
      data={[
        minutes.map(({ time }) => time / 1000),
        ...measures.map((measure) => minutes.map((minute) => measure(minute) ?? null)),
      ]}
    />
  );
  const total = data?.total;
  return (
    <>
      <Problem>{error}</Problem>
      <div className="charts">
        <Figure title="Calls" value={total ? count(callsIn(total)) : "–"}>
          {chart(CALLS, callsIn)}
        </Figure>
        <Figure title="Errors" value={total ? count(total.errors) : "–"}>
          {chart(ERRORS, ({ errors }) => errors)}
        </Figure>
        <Figure title="Median latency" value={duration(total?.p50)}>
          {chart(
            LATENCY,
            ({ p50 }) => p50,
            ({ p95 }) => p95,
            ({ p99 }) => p99,
          )}
        </Figure>
        {cached && (
          <Figure title="Cache hits" value={total ? percent(total.hits, callsIn(total)) : "–"}>
            {chart(HITS, (minute) => (minute.hits > 0 ? (100 * minute.hits) / callsIn(minute) : 0))}
          </Figure>
        )}
      </div>
    </>
  );
}
