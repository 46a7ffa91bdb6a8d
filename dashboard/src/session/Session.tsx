import { ConvexProvider, ConvexReactClient } from "convex/react";
import { type ReactNode, useEffect, useState } from "react";
import { Router } from "wouter";
import { request } from "./http.ts";
import { useKey } from "./key.ts";
import { dashboardPath, serverUrl } from "./page.ts";
import { KEY_CHECK, SignIn } from "./SignIn.tsx";

/** The package has this method, but leaves it out of its public types. */
interface AdminClient extends ConvexReactClient {
  setAdminAuth(key: string): void;
}

/** Shows its children, with a Convex client, once the tab has an admin key. */
export function Session({ children }: { children: ReactNode }) {
  const key = useKey();
  return key === null ? (
    <SignIn />
  ) : (
    <Connected key={key} adminKey={key}>
      {children}
    </Connected>
  );
}

function Connected({ adminKey, children }: { adminKey: string; children: ReactNode }) {
  const [client, setClient] = useState<ConvexReactClient>();
  useEffect(() => {
    const options = { logger: false, skipConvexDeploymentUrlCheck: true };
    const opened = new ConvexReactClient(serverUrl, options) as AdminClient;
    opened.setAdminAuth(adminKey);
    setClient(opened);
    // A client whose key is refused reconnects without it and says nothing, so ask over HTTP at each change.
    const check = () => void request(KEY_CHECK).catch(() => undefined);
    check();
    let connected = false;
    const stop = opened.subscribeToConnectionState(({ isWebSocketConnected }) => {
      if (isWebSocketConnected !== connected) check();
      connected = isWebSocketConnected;
    });
    return () => {
      stop();
      void opened.close();
    };
  }, [adminKey]);
  return (
    client && (
      <ConvexProvider client={client}>
        <Router base={dashboardPath}>{children}</Router>
      </ConvexProvider>
    )
  );
}
