requirements:
  admins_on_secure_workstations:
    when:
      role_ids: [62e90394-69f5-4237-9190-012177145e10] # Global Administrator
      application_ids: [797f4846-ba00-4fd7-ba43-dac1f8f63013] # Azure management
    except:
      user_ids: &break_glass [00000000-0000-4000-8000-00000000b001]
      device: device.extensionAttribute1 -eq "SAW"
    needs: [block]

  mfa_for_all:
    except:
      user_ids: *break_glass
    needs: [mfa]

protected_sign_ins:
  break_glass:
    user_id: 00000000-0000-4000-8000-00000000b001
    group_ids: []
    role_ids: [62e90394-69f5-4237-9190-012177145e10]
