import { Button, Container } from "@mantine/core";
import { Component, type ReactNode } from "react";
import { ErrorNotice } from "./ErrorNotice.tsx";
import { linkTo } from "./hosting.ts";

interface Props {
  /** A change of this clears the failure. */
  route: string;
  children: ReactNode;
}

/** Catches a page that cannot be drawn, most often because an upgrade replaced the code that this tab still asks for. */
export class CrashBoundary extends Component<Props, { error: unknown }> {
  override state: { error: unknown } = { error: null };

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override componentDidUpdate(previous: Props): void {
    if (previous.route !== this.props.route && this.state.error) this.setState({ error: null });
  }

  override render(): ReactNode {
    if (!this.state.error) return this.props.children;
    return (
      <Container component="main" size="sm" py="xl">
        <ErrorNotice title="This page could not be shown" error={this.state.error} onRetry={() => location.reload()}>
          <Button component="a" href={linkTo("/")} variant="default">
            Go to the sources
          </Button>
        </ErrorNotice>
      </Container>
    );
  }
}
