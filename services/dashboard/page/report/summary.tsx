/** The page that a report opens on if anything went wrong. It reads from top to bottom, and prints whole. */
import type { ComponentProps } from "preact";
import type { Report, Synopsis } from "../../../../shared/report/model.ts";
import { Card } from "../common/parts.tsx";
import { Checks, ViolationList } from "../wire/violations.tsx";
import { Heading, hasTrace } from "./heading.tsx";
import { Rerun } from "./rerun.tsx";
import { Failure, Moments } from "./story.tsx";

interface Props extends Pick<ComponentProps<typeof Moments>, "opener"> {
  data: Report | Synopsis;
  violations: ComponentProps<typeof ViolationList>;
}

export function Summary({ data, violations, opener }: Props) {
  const { outline, story, checks } = data;
  return (
    <main class="summary">
      <Heading data={data} />
      {story && (
        <Card title="What failed" class="wide">
          <Failure synopsis={data} story={story} />
        </Card>
      )}
      <Card title="Run it again" class={story ? "" : "wide"}>
        <Rerun synopsis={data} />
      </Card>
      {story && (
        <Card title="What happened">
          <Moments moments={story.moments} outline={outline} opener={opener} />
        </Card>
      )}
      {violations.total > (story ? 1 : 0) && (
        <Card title="Every violation" class="wide">
          <ViolationList {...violations} />
        </Card>
      )}
      {hasTrace(data) && (
        <Card title="Checks" class="wide">
          <Checks outline={outline} checks={checks} />
        </Card>
      )}
    </main>
  );
}
