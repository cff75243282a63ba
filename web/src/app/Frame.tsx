import { Anchor, AppShell, Center, Group, Text } from "@mantine/core";
import { Suspense } from "react";
import { Link, NavLink, Outlet } from "react-router";

import { AccountMenu } from "../account/AccountMenu";
import { SignInPage } from "../account/SignInPage";
import { useMay, useMe } from "../api/queries";
import { useNewsOfStudies } from "../studies/news";
import { useStudyTypes } from "../studyTypes/declared";
import { Loaded, Loading } from "../ui/states";
import logo from "./logo.svg";
import { MessageLog } from "./MessageLog";

/** The header round every page, or the sign-in form in the page's place. */
export function Frame() {
  const me = useMe();
  if (me.data) return <SignedIn />;
  if (me.data === null) return <SignInPage />;
  return (
    <Center component="main" h="100dvh">
      <Loaded query={me}>{() => null}</Loaded>
    </Center>
  );
}

function SignedIn() {
  useNewsOfStudies();
  const links = [
    { to: "/new", label: "New study", shown: useMay("analyst") },
    { to: "/studies", label: "Studies", shown: true },
    { to: "/compare", label: "Compare", shown: true },
    { to: "/data", label: "Data", shown: true },
    { to: "/admin", label: "Admin", shown: useMay("admin") },
  ];
  return (
    <AppShell header={{ height: 52 }}>
      <AppShell.Header>
        <a className="skip-link" href="#main">
          Skip to the page
        </a>
        <Group h="100%" px="md" gap="md" wrap="nowrap">
          <Anchor component={Link} to="/" underline="never" aria-label="smallarea: home">
            <Group gap={8} wrap="nowrap">
              <img src={logo} alt="" width={26} height={26} />
              <Text fw={650} c="var(--mantine-color-text)" visibleFrom="sm">
                smallarea
              </Text>
            </Group>
          </Anchor>
          <nav aria-label="Main" className="main-links">
            {links
              .filter((link) => link.shown)
              .map(({ to, label }) => (
                <NavLink key={to} to={to} className="main-link">
                  {label}
                </NavLink>
              ))}
          </nav>
          <MessageLog />
          <AccountMenu />
        </Group>
      </AppShell.Header>
      <AppShell.Main id="main" tabIndex={-1}>
        <Suspense fallback={<Loading />}>
          <Loaded query={useStudyTypes()}>{() => <Outlet />}</Loaded>
        </Suspense>
      </AppShell.Main>
    </AppShell>
  );
}
