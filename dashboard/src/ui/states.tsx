import { type LucideIcon, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Loaded } from "../session/http.ts";
import { Problem } from "./controls.tsx";

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
  action?: ReactNode;
}

export function Empty({ icon: Icon, title, children, action }: EmptyProps) {
  return (
    <div className="empty">
      <div className="emblem">
        <Icon />
      </div>
      <h3>{title}</h3>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

/** Stands in for what is still loading, or failed to. */
export function Pending({ error }: { error?: string }) {
  return error === undefined ? (
    <output className="empty loading">Loading…</output>
  ) : (
    <Empty icon={TriangleAlert} title="This could not be loaded">
      {error}
    </Empty>
  );
}

export function Await<T>({ value, children }: { value: Loaded<T>; children: (data: T) => ReactNode }) {
  if (value.data === undefined) return <Pending error={value.error} />;
  return (
    <>
      <Problem>{value.error}</Problem>
      {children(value.data)}
    </>
  );
}
