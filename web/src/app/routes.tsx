import { lazy } from "react";
import { createBrowserRouter, Navigate } from "react-router";

import { AccountPage } from "../account/AccountPage";
import { StudiesPage } from "../studies/StudiesPage";
import { StudyPage } from "../studies/StudyPage";
import { Broken, NotFound } from "./Broken";
import { Frame } from "./Frame";
import { HomePage } from "./HomePage";

const NewStudyPage = lazy(() => import("../form/NewStudyPage"));
const ComparePage = lazy(() => import("../compare/ComparePage"));
const DatasetsPage = lazy(() => import("../data/DatasetsPage"));
const DatasetPage = lazy(() => import("../data/DatasetPage"));
const UploadPage = lazy(() => import("../data/UploadPage"));
const AdminPage = lazy(() => import("../admin/AdminPage"));

export const router = createBrowserRouter([
  {
    Component: Frame,
    ErrorBoundary: Broken,
    children: [
      {
        ErrorBoundary: Broken,
        children: [
          { index: true, Component: HomePage },
          { path: "sign-in", element: <Navigate to="/" replace /> },
          { path: "new/:step?", Component: NewStudyPage },
          { path: "studies", Component: StudiesPage },
          { path: "studies/:id/:tab?", Component: StudyPage },
          { path: "compare", Component: ComparePage },
          { path: "data", Component: DatasetsPage },
          { path: "data/new", Component: UploadPage },
          { path: "data/:id", Component: DatasetPage },
          { path: "admin/:tab?", Component: AdminPage },
          { path: "account", Component: AccountPage },
          { path: "*", Component: NotFound },
        ],
      },
    ],
  },
]);
