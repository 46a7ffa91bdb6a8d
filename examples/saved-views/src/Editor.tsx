import { useMutation } from "convex/react";
import { type ReactElement, useState } from "react";
import { api } from "../convex/_generated/api.ts";
import type { View, ViewState } from "../convex/views.ts";
import { Chart } from "./Chart.tsx";
import { newPoints, restore, sliders, toggles } from "./controls.ts";

export function Editor({ user, saved }: { user: string; saved: View | null }): ReactElement {
  const [view, setView] = useState<View>(() => ({
    state: restore(saved?.state),
    points: saved?.points ?? newPoints(),
  }));
  const [status, setStatus] = useState(saved ? "Restored" : "Not saved yet");
  const save = useMutation(api.views.save);

  function change(next: Partial<View>): void {
    setView({ ...view, ...next });
    setStatus("Not saved yet");
  }

  function set<Group extends keyof ViewState>(
    group: Group,
    key: string,
    value: ViewState[Group][string],
  ): void {
    change({ state: { ...view.state, [group]: { ...view.state[group], [key]: value } } });
  }

  function submit(): void {
    setStatus("Saving…");
    save({ user, ...view }).then(
      () => setStatus("Saved"),
      (error: Error) => setStatus(`Not saved: ${error.message}`),
    );
  }

  return (
    <>
      <Chart {...view} />
      <fieldset>
        {Object.entries(sliders).map(([key, { label, min, max }]) => (
          <label key={key}>
            {label}
            <input
              type="range"
              min={min}
              max={max}
              value={view.state.sliders[key]}
              onChange={(event) => set("sliders", key, event.target.valueAsNumber)}
            />
          </label>
        ))}
        {Object.entries(toggles).map(([key, { label }]) => (
          <label key={key}>
            <input
              type="checkbox"
              checked={view.state.toggles[key]}
              onChange={(event) => set("toggles", key, event.target.checked)}
            />
            {label}
          </label>
        ))}
      </fieldset>
      <footer>
        <button type="button" onClick={() => change({ points: newPoints() })}>
          New data
        </button>
        <button type="button" onClick={submit}>
          Save
        </button>
        <output>{status}</output>
      </footer>
    </>
  );
}
