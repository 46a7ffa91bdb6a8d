import { ConvexProvider, ConvexReactClient } from "convex/react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { SavedViews } from "./SavedViews.tsx";
import "./style.css";

const root = document.getElementById("root");
if (!root) throw new Error("index.html has no #root");

const convex = new ConvexReactClient(import.meta.env.VITE_CONVEX_URL);

createRoot(root).render(
  <StrictMode>
    <ConvexProvider client={convex}>
      <SavedViews />
    </ConvexProvider>
  </StrictMode>,
);
