import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface StepProps {
  title: string;
  isDone?: boolean;
  /** Whether the step takes the focus when it appears, as what a button has made should. */
  takesFocus?: boolean;
  children: ComponentChildren;
}

export function Step({ title, isDone, takesFocus, children }: StepProps) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    if (takesFocus) heading.current?.focus();
  }, [takesFocus]);
  return (
    <section class="step">
      <h2 ref={heading} tabIndex={-1}>
        {title}
        {isDone && <span class="done">Done</span>}
      </h2>
      {children}
    </section>
  );
}
