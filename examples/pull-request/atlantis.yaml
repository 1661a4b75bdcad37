# In the server's repos.yaml. Atlantis puts the output in a code block, after the plan's.
workflows:
  default:
    plan:
      steps:
        - init
        - plan
        - show
        - run: env -i PATH="$PATH" ARM_USE_CLI=false entra-ca review "$SHOWFILE" --format text --max-length 20000
