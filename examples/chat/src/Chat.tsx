import { useConvexConnectionState, useQuery } from "convex/react";
import { useEffect, useState } from "react";
import { api } from "../convex/_generated/api";
import { MAX_AUTHOR_LENGTH } from "../convex/limits.ts";
import { Composer } from "./Composer.tsx";
import { Message } from "./Message.tsx";

export function Chat() {
  const messages = useQuery(api.messages.list);
  const { isWebSocketConnected } = useConvexConnectionState();
  const [author, setAuthor] = useAuthor();

  return (
    <main>
      <header>
        <div>
          <h1>Hull chat</h1>
          <p role="status" className={isWebSocketConnected ? "status live" : "status"}>
            {isWebSocketConnected ? "Live" : "Connecting…"}
          </p>
        </div>
        <label>
          Your name
          <input value={author} maxLength={MAX_AUTHOR_LENGTH} onChange={(e) => setAuthor(e.target.value)} />
        </label>
      </header>
      <section>
        <div role="log" aria-label="Conversation">
          {messages?.length === 0 && (
            <p className="empty">Nothing here yet. Open this page in a second tab and say hello.</p>
          )}
          {messages?.toReversed().map((message) => (
            <Message key={message._id} message={message} isOwn={message.author === author.trim()} />
          ))}
        </div>
      </section>
      <Composer author={author} />
    </main>
  );
}

/** A name that lasts as long as the tab, so that two tabs are two people. */
function useAuthor(): [string, (name: string) => void] {
  const [author, setAuthor] = useState(
    () => sessionStorage.getItem("author") ?? `Sailor ${100 + Math.floor(Math.random() * 900)}`,
  );
  useEffect(() => sessionStorage.setItem("author", author), [author]);
  return [author, setAuthor];
}
