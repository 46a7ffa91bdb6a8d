import { Component, type ReactNode } from "react";
import { Pending } from "../ui/states.tsx";
import { messageOf } from "../ui/useTask.ts";

/** Keeps a page that fails from taking the navigation with it. */
export class Boundary extends Component<{ children: ReactNode }, { error?: string }> {
  override state: { error?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { error: messageOf(error) };
  }

  override render() {
    return this.state.error === undefined ? this.props.children : <Pending error={this.state.error} />;
  }
}
