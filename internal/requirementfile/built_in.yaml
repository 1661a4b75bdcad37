# After CISA's SCuBA baseline for Entra ID. Each comment gives the policy's number there.
requirements:
  legacy_authentication_blocked: # MS.AAD.1.1
    when:
      client_apps: [exchangeActiveSync, other]
    needs: [block]

  high_risk_users_blocked: # MS.AAD.2.1
    when:
      user_risks: [high]
    needs: [block]

  high_risk_sign_ins_blocked: # MS.AAD.2.3
    when:
      sign_in_risks: [high]
    needs: [block]

  phishing_resistant_mfa_for_all: # MS.AAD.3.1
    needs: [phishing_resistant_mfa]

  mfa_for_all: # MS.AAD.3.2
    needs: [mfa]

  phishing_resistant_mfa_for_admins: # MS.AAD.3.6
    when:
      role_ids:
        - 62e90394-69f5-4237-9190-012177145e10 # Global Administrator
        - e8611ab8-c189-46e8-94e1-60213ab1f814 # Privileged Role Administrator
        - fe930be7-5e62-47db-91af-98c3a49a38b1 # User Administrator
        - f28a1f50-f6e7-4571-818b-6a12f2af6b6c # SharePoint Administrator
        - 29232cdf-9323-42fd-ade2-1d097af3e4de # Exchange Administrator
        - 8ac3fc64-6eca-42ea-9e69-59f4c7b60eb2 # Hybrid Identity Administrator
        - 9b895d92-2cd3-44c7-9d02-a6ac2d5ea5c3 # Application Administrator
        - 158c047a-c907-4556-b7ef-446551a6b5f7 # Cloud Application Administrator
    needs: [phishing_resistant_mfa]

  managed_device_for_all: # MS.AAD.3.7
    needs: [managed_device]

  managed_device_to_register: # MS.AAD.3.8
    when:
      user_actions: ["urn:user:registersecurityinfo"]
    needs: [managed_device]

  device_code_blocked: # MS.AAD.3.9
    when:
      authentication_flows: [deviceCodeFlow]
    needs: [block]
