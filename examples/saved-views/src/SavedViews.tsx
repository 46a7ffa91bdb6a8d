import { useQuery } from "convex/react";
import { type ReactElement, useState } from "react";
import { api } from "../convex/_generated/api.ts";
import { Editor } from "./Editor.tsx";

const REMEMBERED_USER = "saved-views.user";

export function SavedViews(): ReactElement {
  const [user, setUser] = useState(() => localStorage.getItem(REMEMBERED_USER) ?? "");
  const saved = useQuery(api.views.load, user ? { user } : "skip");

  function open(form: FormData): void {
    const name = String(form.get("name")).trim();
    localStorage.setItem(REMEMBERED_USER, name);
    setUser(name);
  }

  return (
    <main>
      <header>
        <h1>Saved views</h1>
        <form action={open}>
          <input
            name="name"
            aria-label="Your name"
            placeholder="Your name"
            defaultValue={user}
            maxLength={60}
            required
          />
          <button type="submit">Open</button>
        </form>
      </header>
      {saved === undefined ? (
        <p>{user ? "Loading…" : "Enter a name to open its view."}</p>
      ) : (
        <Editor key={user} user={user} saved={saved} />
      )}
    </main>
  );
}
